"""`python -m service.processes.warm_up` compiles the searches into their cache, ahead of the first start."""

from pinchworks.environment import prepare_environment

if __name__ == "__main__":
    prepare_environment()

    from pinchworks.synthesis.annealing.search import warm_up

    warm_up()
    warm_up(has_cases=True)
