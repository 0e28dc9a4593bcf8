FROM python:3.12-slim

RUN pip install --no-cache-dir uv && useradd --create-home sparsebeam
USER sparsebeam
WORKDIR /home/sparsebeam
ENV PATH=/home/sparsebeam/.venv/bin:$PATH NUMBA_CACHE_DIR=/home/sparsebeam/numba

# The dependencies first: a change of the code then reuses their layer.
COPY --chown=sparsebeam pyproject.toml uv.lock README.md ./
RUN uv sync --frozen --no-dev --no-cache --no-install-project
COPY --chown=sparsebeam app.py ./
COPY --chown=sparsebeam solvers solvers
COPY --chown=sparsebeam dashboard dashboard
COPY --chown=sparsebeam assets assets
RUN uv sync --frozen --no-dev --no-cache --no-editable && sparsebeam compile

EXPOSE 5006
HEALTHCHECK --start-period=20s CMD ["python", "-m", "dashboard.cli.health"]
ENTRYPOINT ["sparsebeam", "serve", "--address", "0.0.0.0", "--liveness"]
