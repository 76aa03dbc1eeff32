# The parts of SymbiYosys's `sby_design` that the plugin uses, for the type checker.

def pretty_path(path: tuple[str, ...]) -> str: ...

class SbyProperty:
    name: str
    location: str
    hierarchy: str
    status: str
    @property
    def celltype(self) -> str: ...
    @property
    def hdlname(self) -> str: ...

class SbyModule:
    def get_property_list(self) -> list[SbyProperty]: ...

class SbyDesign:
    forall: bool
    hierarchy: SbyModule
    properties_by_path: dict[tuple[str, ...], SbyProperty]
