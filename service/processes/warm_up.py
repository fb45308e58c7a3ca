"""`python -m service.processes.warm_up` compiles the search into its cache, ahead of the first start."""

from pinchworks.environment import prepare_environment

if __name__ == "__main__":
    prepare_environment()

    from worker.logs import start_logging
    from worker.pool import warm_up
    from worker.settings import Settings

    start_logging(Settings(log_format="text"))
    warm_up()
