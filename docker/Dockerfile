# From the project's root: docker build -f docker/Dockerfile -t linecast .
ARG NODE_VERSION=20

FROM node:${NODE_VERSION}-bookworm-slim AS build
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY scripts scripts
COPY protocol protocol
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts && rm -rf node_modules/.cache

FROM node:${NODE_VERSION}-bookworm-slim
WORKDIR /app
COPY --from=build /build/node_modules node_modules
COPY --from=build /build/dist dist
COPY package.json LICENSE ./
RUN ln -s /app/dist/src/cli/main.js /usr/local/bin/linecast && install -d -o node -g node -m 700 /data
# The base image's "node", as a number so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /data
ENV NODE_ENV=production LINECAST_HOST=0.0.0.0 LINECAST_PORT=8080
# Makes glibc hand large buffers back after an import, instead of keeping them for the next.
ENV MALLOC_MMAP_THRESHOLD_=1048576
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.LINECAST_PORT}/healthz`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["linecast"]
CMD ["serve"]
