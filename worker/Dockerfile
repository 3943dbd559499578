# Build from the repository's root. Use the submitters' Python version: the lock file picks NumPy
# and SciPy by it, and a worker takes only jobs submitted with the same versions as its own.
ARG PYTHON=3.11
FROM python:${PYTHON}-slim AS build
WORKDIR /source
COPY pyproject.toml requirements.lock README.md ./
COPY budget_engine budget_engine
COPY examples examples
COPY rules rules
COPY schemas schemas
COPY worker worker
RUN python -m venv /opt/budget \
    && /opt/budget/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:${PYTHON}-slim
RUN useradd --create-home --uid 10001 budget && install --directory --owner budget /budgets
COPY --from=build /opt/budget /opt/budget
ENV PATH=/opt/budget/bin:$PATH
USER 10001
WORKDIR /home/budget
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s CMD ["budget", "worker", "--check"]
CMD ["budget", "worker"]
