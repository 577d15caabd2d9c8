"""Where ensemble members run."""

from concurrent.futures import Executor, ThreadPoolExecutor

from scem.app.config import Config


def ensemble_executor(config: Config) -> Executor:
    return ThreadPoolExecutor(config.threads, "ensemble")
