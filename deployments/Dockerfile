# Build from the repository's root: docker build -f deployments/Dockerfile -t rbi .
FROM python:3.11-slim
COPY pyproject.toml constraints.txt README.md /src/
COPY rbi_calc /src/rbi_calc
COPY schemas /src/schemas
COPY tasks /src/tasks
COPY flows /src/flows
RUN pip install --no-cache-dir -c /src/constraints.txt "/src[postgres,s3]" \
    && rm -r /src \
    && useradd --create-home --uid 1000 rbi
USER rbi
WORKDIR /study
EXPOSE 4200
# Every container has this path. On a shared Prefect server, give each study a [trigger] id.
# Any address but loopback needs PREFECT_API_AUTH_STRING=user:password.
CMD ["rbi", "serve", "/study", "--host", "0.0.0.0"]
