# nginx in front of three nodes, which keep their sessions on three NATS servers. Only nginx is published.
#   LINECAST_TOKEN=… docker compose -f docker/compose.cluster.yaml up --build
name: linecast-cluster

x-node: &node
  build: { context: .., dockerfile: docker/Dockerfile }
  environment:
    LINECAST_NATS: nats://nats1:4222,nats://nats2:4222,nats://nats3:4222
    LINECAST_NATS_REPLICAS: 3
    LINECAST_TOKEN: ${LINECAST_TOKEN:?Set LINECAST_TOKEN to a long random admin token}
    LINECAST_TRUST_PROXY: "true"
  depends_on:
    nats1: { condition: service_healthy }
    nats2: { condition: service_healthy }
    nats3: { condition: service_healthy }
  init: true
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 40s

x-nats: &nats
  image: nats:2.10-alpine
  healthcheck: { test: [CMD, nc, -z, 127.0.0.1, "4222"], interval: 2s }
  restart: unless-stopped

services:
  nginx:
    image: nginx:stable-alpine
    ports: ["8080:8080"]
    volumes: ["./nginx.conf:/etc/nginx/nginx.conf:ro"]
    depends_on:
      node1: { condition: service_healthy }
      node2: { condition: service_healthy }
      node3: { condition: service_healthy }
    restart: unless-stopped

  node1: *node
  node2: *node
  node3: *node

  nats1:
    <<: *nats
    command: --config /etc/nats.conf --name nats1
    volumes: ["./nats.conf:/etc/nats.conf:ro", "nats1:/data"]
  nats2:
    <<: *nats
    command: --config /etc/nats.conf --name nats2
    volumes: ["./nats.conf:/etc/nats.conf:ro", "nats2:/data"]
  nats3:
    <<: *nats
    command: --config /etc/nats.conf --name nats3
    volumes: ["./nats.conf:/etc/nats.conf:ro", "nats3:/data"]

volumes:
  nats1:
  nats2:
  nats3:
