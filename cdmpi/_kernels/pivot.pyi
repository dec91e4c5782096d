class Sink:
    floor: float

class Completer:
    merges: int
