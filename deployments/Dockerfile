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
ENV PREFECT_SERVER_UI_STATIC_DIRECTORY=/home/rbi/ui
WORKDIR /study
EXPOSE 4200
# Any address but loopback needs PREFECT_API_AUTH_STRING=user:password.
CMD ["rbi", "serve", "/study", "--host", "0.0.0.0"]
