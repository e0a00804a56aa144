services:
  nexus:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    ports:
      - "127.0.0.1:7690:7690"
      - "127.0.0.1:7687:7687"
      - "127.0.0.1:7474:7474"
    volumes:
      - nexus-data:/var/lib/nexus
    secrets:
      - admin_password
    restart: unless-stopped
    # SIGTERM starts a last checkpoint.
    stop_grace_period: 30m
    read_only: true
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  nexus-data:

secrets:
  # no-password is empty, and with an empty secret the container makes a random password.
  admin_password:
    file: ${ADMIN_PASSWORD_FILE:-./no-password}
