import helper


def fullest_first(problem):
    return sorted(problem.buses, key=helper.load, reverse=True)
