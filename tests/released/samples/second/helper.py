def load(bus):
    return bus.passengers
