# A farm on one Docker host. docs/how-to/cluster.md has the steps.
name: goldenhour

x-service: &service
  build:
    context: .
    dockerfile: deploy/Dockerfile
    args:
      BASE_IMAGE: ${BASE_IMAGE:-python:3.11-slim}
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 20s
  depends_on:
    redis:
      condition: service_healthy

x-farm: &farm
  GOLDENHOUR_URL: redis://redis:6379/0
  GOLDENHOUR_PASSWORD: ${GOLDENHOUR_PASSWORD:?choose a password for Redis}
  GOLDENHOUR_WAIT: "60"

x-ready: &ready
  test:
    - CMD
    - python
    - -c
    - import urllib.request as web; web.urlopen('http://127.0.0.1:9464/readyz', timeout=3)
  interval: 10s
  timeout: 5s
  start_period: 2m

services:
  redis:
    image: ${REDIS_IMAGE:-redis:7}
    restart: unless-stopped
    command:
      - redis-server
      - --requirepass
      - ${GOLDENHOUR_PASSWORD:?choose a password for Redis}
      - --appendonly
      - "yes"
      # Nothing is acknowledged before it is on the disk.
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory
      - ${REDIS_MAXMEMORY:-2gb}
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${GOLDENHOUR_PASSWORD:?choose a password for Redis}
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 2s
      start_period: 1m
    ports: ["${REDIS_BIND:-127.0.0.1}:${REDIS_PORT:-6379}:6379"]
    volumes: ["data:/data"]

  orchestrator:
    <<: *service
    command: [goldenhour, orchestrator]
    environment:
      <<: *farm
      GOLDENHOUR_HTTP: 0.0.0.0:9464
    healthcheck: *ready

  worker:
    <<: *service
    command: [goldenhour, worker]
    environment:
      <<: *farm
      GOLDENHOUR_HTTP: 0.0.0.0:9464
      GOLDENHOUR_WORKERS: ${GOLDENHOUR_WORKERS:-2}
    healthcheck: *ready

  board:
    <<: *service
    command: [goldenhour, serve, --host, 0.0.0.0, --port, "8080"]
    environment:
      <<: *farm
      GOLDENHOUR_TOKEN: ${GOLDENHOUR_TOKEN:-}
      GOLDENHOUR_PUBLIC_URL: ${GOLDENHOUR_PUBLIC_URL:-}
    healthcheck:
      <<: *ready
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen('http://127.0.0.1:8080/readyz', timeout=3)
    ports: ["${BOARD_BIND:-127.0.0.1}:${BOARD_PORT:-8080}:8080"]

  caddy:
    profiles: [tls]
    image: ${CADDY_IMAGE:-caddy:2}
    restart: unless-stopped
    depends_on: [board]
    environment:
      SITE: ${SITE:-localhost}
      SITE_TLS: ${SITE_TLS:-internal}
    ports: ["${SITE_BIND:-127.0.0.1}:80:80", "${SITE_BIND:-127.0.0.1}:443:443"]
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data

  flower:
    <<: *service
    command: [goldenhour, flower]
    environment:
      <<: *farm
      GOLDENHOUR_FLOWER: 0.0.0.0:5555
      GOLDENHOUR_FLOWER_LOGIN: ${GOLDENHOUR_FLOWER_LOGIN:?choose USER:PASSWORD for Flower}
    healthcheck:
      <<: *ready
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen('http://127.0.0.1:5555/healthcheck', timeout=3)
    ports: ["127.0.0.1:${FLOWER_PORT:-5555}:5555"]

volumes:
  certificates:
  data:
