# rbi with Prefect's database on PostgreSQL. The study's folder must be writable by uid 1000.
services:
  database:
    image: postgres:16
    environment:
      POSTGRES_USER: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U prefect
      interval: 5s
      retries: 20
    restart: unless-stopped

  rbi:
    build:
      context: ..
      dockerfile: deployments/Dockerfile
    init: true
    environment:
      PREFECT_SERVER_DATABASE_CONNECTION_URL: postgresql+asyncpg://prefect:${POSTGRES_PASSWORD}@database/prefect
      PREFECT_API_AUTH_STRING: ${PREFECT_API_AUTH_STRING:?set it to user:password}
    volumes:
      - ${RBI_STUDY:?set RBI_STUDY to the study's folder}:/study
    ports:
      - 127.0.0.1:4200:4200
    depends_on:
      database:
        condition: service_healthy
    stop_grace_period: 150s
    restart: unless-stopped

volumes:
  database:
