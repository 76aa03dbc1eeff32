# The parts of SymbiYosys's `sby_design` that the plugin uses, for the type checker.

from collections.abc import Iterator

def pretty_path(path: tuple[str, ...]) -> str: ...

class SbyProperty:
    name: str
    path: tuple[str, ...]
    location: str
    hierarchy: str
    status: str
    @property
    def celltype(self) -> str: ...
    @property
    def hdlname(self) -> str: ...

class SbyModule:
    def __iter__(self) -> Iterator[SbyProperty]: ...
    def get_property_list(self) -> list[SbyProperty]: ...

class SbyDesign:
    hierarchy: SbyModule
