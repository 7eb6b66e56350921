# LocalStack in Docker, in place of the launcher. This file has not been run by the project's tests.
#   docker compose -f infra/localstack/compose.yaml up --wait
#   export LOCALSTACK_ENDPOINT=http://127.0.0.1:4566
services:
  localstack:
    image: localstack/localstack:4.14.0
    ports:
      - 127.0.0.1:4566:4566
    environment:
      DISABLE_EVENTS: "1"
      SKIP_SSL_CERT_DOWNLOAD: "1"
      # The functions are built for arm64, but are plain JavaScript and need no emulation.
      LAMBDA_IGNORE_ARCHITECTURE: "1"
      LAMBDA_RUNTIME_ENVIRONMENT_TIMEOUT: "120"
    volumes:
      # LocalStack runs each function in a container of its own.
      - /var/run/docker.sock:/var/run/docker.sock
