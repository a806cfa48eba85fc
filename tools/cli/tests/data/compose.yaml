name: shop
x-logging: &logging
  driver: local
  options: { max-size: 10m }

services:
  # Starts first
  db:
    image: postgres:17
    environment:
      POSTGRES_PASSWORD: ${DB_PASSWORD:?unset} # from .env
    healthcheck:
      test: ["CMD", "pg_isready"] # exits with 0 when ready
      interval: 5s
    logging: *logging
  web-api:
    image: shop/api
    depends_on:
      db:
        condition: service_healthy
    ports:
      - "8080:80" # host:container
      # - "9229:9229"
      - 127.0.0.1:9090:9090
    logging:
      <<: *logging
      driver: json-file

volumes:
  db-data:
# networks:
#   backend: {}
