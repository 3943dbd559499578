# Redis, the Celery workers and the service. docs/how-to/run-workers.md and
# docs/how-to/serve-to-other-machines.md explain the settings.
#   echo "REDIS_PASSWORD=$(openssl rand -hex 24)" > .env
#   echo "BUDGET_TOKEN=$(openssl rand -hex 24)" >> .env
#   docker compose up --detach --build --scale worker=4
name: budget-engine

services:
  redis:
    image: redis:7-alpine
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?put REDIS_PASSWORD in .env, in letters and digits}
      - --appendonly
      - "yes"
      - --appendfsync
      - always  # a job is on disk before its id is printed
      - --save
      - ""
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    ports:
      - 127.0.0.1:${REDIS_PORT:-6379}:6379
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      timeout: 3s
      start_period: 60s
    restart: unless-stopped

  worker:
    build: &image
      context: .
      dockerfile: worker/Dockerfile
      args:
        PYTHON: ${WORKER_PYTHON:-3.11}
    command: [budget, worker, --concurrency, "${WORKER_PROCESSES:-2}"]
    environment:
      BUDGET_BROKER: redis://:${REDIS_PASSWORD}@redis:6379/0
    healthcheck:
      test: [CMD, budget, worker, --check]
      interval: 15s
      timeout: 10s
      start_period: 30s
    depends_on:
      redis:
        condition: service_healthy
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  service:
    build: *image
    command: [budget, serve, /budgets, --host, 0.0.0.0, --allow-host, "${SERVICE_HOST:-localhost}"]
    environment:
      BUDGET_BROKER: redis://:${REDIS_PASSWORD}@redis:6379/0
      BUDGET_TOKEN: ${BUDGET_TOKEN:-}  # an empty one stops this service alone, so none is logged
    user: "${SERVICE_USER:-10001}"
    ports:
      - 127.0.0.1:${SERVICE_PORT:-8750}:8750
    volumes:
      - ${SERVICE_FOLDER:-budgets}:/budgets
    healthcheck:
      test: [CMD, budget, serve, --check]
      interval: 15s
      timeout: 10s
      start_period: 30s
    depends_on:
      redis:
        condition: service_healthy
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

volumes:
  jobs:
  budgets:
