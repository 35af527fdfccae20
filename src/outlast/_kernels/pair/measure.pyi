from outlast._lib.arrays import Floats

class CycleMeasure:
    def __init__(
        self, edges: Floats, densities: Floats, atom_times: Floats, atoms: Floats, floor: float
    ) -> None: ...
