# PINCHWORKS_API_KEYS=$(openssl rand -hex 24) docker compose up --build --scale worker=2
name: pinchworks

x-pinchworks: &pinchworks
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    redis:
      condition: service_healthy

x-settings: &settings
  PINCHWORKS_REDIS_URL: redis://redis:6379/0
  PINCHWORKS_WEBHOOK_HOSTS: ${PINCHWORKS_WEBHOOK_HOSTS:-}
  PINCHWORKS_WEBHOOK_SECRET: ${PINCHWORKS_WEBHOOK_SECRET:-}
  PINCHWORKS_ROOT_PATH: ${PINCHWORKS_ROOT_PATH:-}
  PINCHWORKS_LOG_LEVEL: ${PINCHWORKS_LOG_LEVEL:-}

services:
  redis:
    image: redis:7
    command:
      [redis-server, --appendonly, "yes", --appendfsync, always, --save, "", --maxmemory-policy, noeviction,
       --hash-max-listpack-value, "8192", --maxmemory, "${PINCHWORKS_MAX_MEMORY_MB:-2048}mb"]
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      start_period: 5m

  api:
    <<: *pinchworks
    command: [api, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      PINCHWORKS_API_KEYS: ${PINCHWORKS_API_KEYS:?Set PINCHWORKS_API_KEYS to one or more keys, with commas between}
      PINCHWORKS_ALLOWED_HOSTS: ${PINCHWORKS_ALLOWED_HOSTS:-}
      PINCHWORKS_MAX_QUEUED_JOBS: ${PINCHWORKS_MAX_QUEUED_JOBS:-}
      PINCHWORKS_MIN_FREE_DISK_MB: ${PINCHWORKS_MIN_FREE_DISK_MB:-}
      PINCHWORKS_STORE_DIR: /store
    volumes:
      - jobs:/store:ro  # only to see how much of Redis's disk is free
    ports:
      - "8000:8000"
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=5)"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *pinchworks
    command: [worker]
    environment:
      <<: *settings
      PINCHWORKS_RETENTION_DAYS: ${PINCHWORKS_RETENTION_DAYS:-}
      PINCHWORKS_LEASE_SECONDS: ${PINCHWORKS_LEASE_SECONDS:-}
    healthcheck:
      test: [CMD, python, -m, worker.health]
      interval: 30s
      start_period: 60s

volumes:
  jobs:
