# A primary on port 5432 and its standby on 5433:
#
#   POSTGRES_PASSWORD=secret docker compose up --build

x-server: &server
  build: .
  image: firn
  restart: unless-stopped
  # Time for the last checkpoint. A server that is killed sooner replays its log instead.
  stop_grace_period: 5m

services:
  primary:
    <<: *server
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    ports:
      - 127.0.0.1:5432:5432
    volumes:
      - primary:/var/lib/firn

  standby:
    <<: *server
    command: [--standby-of, host=primary user=postgres]
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    depends_on:
      primary:
        condition: service_healthy
    ports:
      - 127.0.0.1:5433:5432
    volumes:
      - standby:/var/lib/firn

volumes:
  primary:
  standby:
