FROM python:3.13-slim AS build
RUN pip install --no-cache-dir uv==0.13.15
ENV UV_PROJECT_ENVIRONMENT=/opt/depm UV_COMPILE_BYTECODE=1 UV_NO_CACHE=1 UV_PYTHON_DOWNLOADS=never
WORKDIR /source
# The dependencies first, so that a change to the code does not download them again.
COPY pyproject.toml uv.lock ./
RUN uv sync --locked --no-dev --no-install-project
COPY . .
RUN uv sync --locked --no-dev --no-editable

FROM python:3.13-slim
RUN useradd --create-home --uid 10001 depm
COPY --from=build /opt/depm /opt/depm
ENV PATH=/opt/depm/bin:$PATH PYTHONUNBUFFERED=1
USER depm
WORKDIR /home/depm
EXPOSE 8000
CMD ["depm", "api", "--host", "0.0.0.0", "--port", "8000"]
