# One node, with its sessions in a volume.
#   LINECAST_TOKEN=… docker compose -f docker/compose.yaml up --build
name: linecast

services:
  linecast:
    build: { context: .., dockerfile: docker/Dockerfile }
    image: linecast
    environment:
      LINECAST_DATA: /data
      LINECAST_TOKEN: ${LINECAST_TOKEN:?Set LINECAST_TOKEN to a long random admin token}
    ports: ["8080:8080"]
    volumes: ["data:/data"]
    init: true
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped

volumes:
  data:
