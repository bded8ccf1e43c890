# The agents' image. `agentd lab up --runtime docker` builds it by itself; from a checkout:
#   docker build --file deploy/Dockerfile --tag qos-agentd .
# BASE needs python3 with venv, and either iproute2 or apt.
ARG BASE=python:3.11.13-slim-bookworm

FROM $BASE AS build
# These may hold passwords, so they are known to this stage only, of which the image keeps no history.
ARG PIP_INDEX_URL
ARG PIP_EXTRA_INDEX_URL
ARG PIP_TRUSTED_HOST
ENV PATH=/opt/venv/bin:$PATH PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
# Dependencies first, so that a change of code reuses them. pip-ca.pem is for a private index or proxy, and may be absent.
COPY pyproject.toml pip-ca.pe[m] ./
RUN python3 -m venv /opt/venv \
    && if [ -f pip-ca.pem ]; then cp pip-ca.pem /etc/pip-ca.pem && pip config --global set global.cert /etc/pip-ca.pem; fi \
    && python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
        > /tmp/dependencies.txt \
    && pip install --no-compile --requirement /tmp/dependencies.txt \
    && cd /opt/venv/lib/python*/site-packages \
    && find networkx numpy scipy -name tests -type d -prune -exec rm -r {} + \
    && python -m compileall -q -j 0 -x '^./(matplotlib|mpl_toolkits|fontTools|PIL)/' .
COPY . .
RUN mkdir -p packages && touch packages/requirements.txt \
    && pip install . --requirement packages/requirements.txt

FROM $BASE
# containerlab gives each link its address with `ip`.
RUN if ! command -v ip; then \
        apt-get update && apt-get install --yes --no-install-recommends iproute2 && rm -rf /var/lib/apt/lists/*; \
    fi \
    && useradd --uid 10001 --user-group --no-create-home --home-dir /tmp agentd
# For trying the data plane; an agent needs neither. The copy of ping asks for no privilege.
RUN if ! command -v iperf3; then \
        apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends iperf3 iputils-ping; \
        rm -rf /var/lib/apt/lists/*; \
    fi; \
    if command -v ping; then cat "$(command -v ping)" > /tmp/ping && install /tmp/ping /usr/local/bin/ && rm /tmp/ping; fi
ENV PATH=/opt/venv/bin:/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin HOME=/tmp AGENTD_HEALTH=127.0.0.1:9000
USER 10001:10001
EXPOSE 7000 9000
# AGENTD_HEALTH is the agent's `metrics` address. Loading gRPC for each check would cost more than an idle agent does.
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s CMD ["python3", "-I", "-S", "-c", \
    "import http.client, os; c = http.client.HTTPConnection(os.environ['AGENTD_HEALTH']); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["agentd"]
CMD ["run", "/etc/agentd/agent.yaml"]
# Last, since some storage drivers walk every file at each step.
COPY --from=build /opt/venv /opt/venv
