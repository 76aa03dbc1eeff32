"""What Yosys's JSON netlists tell of a design: names, aliases, clocks, ports and memories."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from .trace import Bit, Json, NamePath, read_map


@dataclass(frozen=True)
class Wire:
    path: NamePath
    # For each bit, the number of its net, or a constant as text.
    nets: list[int | str]


@dataclass(frozen=True)
class Instance:
    """A module where it stands in the hierarchy."""

    path: NamePath
    module: str
    inputs: dict[str, int]


def _path(name: str, attributes: Json) -> NamePath:
    """The path by which Yosys's map files know a wire or a cell."""
    if name.startswith("$"):
        return (name,)
    return tuple(f"\\{part}" for part in attributes.get("hdlname", name).split())


def _top(modules: Json) -> str:
    return next(name for name, body in modules.items() if int(body["attributes"].get("top", 0)))


class Netlist:
    """A design before and after flattening."""

    def __init__(self, flat: Path, hierarchy: Path) -> None:
        self._modules: Json = read_map(hierarchy)["modules"]
        self.top = _top(self._modules)
        # Wires by their flattened names, which are the symbols of a BTOR2 model.
        self.wires: dict[str, Wire] = {}
        self._edges: dict[int | str, str] = {}
        for name, net in read_map(flat)["modules"][self.top]["netnames"].items():
            self.wires[name] = Wire(_path(name, net["attributes"]), net["bits"])
            active = net["attributes"].get("replaced_by_gclk")
            if active is not None and len(net["bits"]) == 1 and isinstance(net["bits"][0], int):
                self._edges[net["bits"][0]] = "posedge" if int(active) else "negedge"
        self._by_path = {wire.path: wire for wire in self.wires.values()}
        self._address_widths: dict[NamePath, int] = {}
        self._instances: dict[NamePath, str] = {}
        self._walk((), self.top)

    def _walk(self, path: NamePath, module: str) -> None:
        self._instances[path] = module
        for name, cell in self._modules[module]["cells"].items():
            inner = path + _path(name, cell["attributes"])
            if cell["type"] in self._modules:
                self._walk(inner, cell["type"])
            elif cell["type"].startswith("$mem"):
                size = int(cell["parameters"]["SIZE"], 2)
                self._address_widths[inner] = max(1, (size - 1).bit_length())

    def net(self, bit: Bit) -> int | str | Bit:
        """A key that is the same for all names of one bit."""
        wire = self._by_path.get(bit[0])
        return bit if wire is None or bit[1] >= len(wire.nets) else wire.nets[bit[1]]

    def width(self, path: NamePath) -> int | None:
        return len(self._by_path[path].nets) if path in self._by_path else None

    def clock_edge(self, path: NamePath) -> str | None:
        """`posedge` or `negedge`, if the wire is a clock that the model's steps stand for."""
        wire = self._by_path.get(path)
        return self._edges.get(wire.nets[0]) if wire and len(wire.nets) == 1 else None

    def address_width(self, path: NamePath) -> int | None:
        """The bits of an address, if the path is that of a memory."""
        return self._address_widths.get(path)

    def instance(self, name: str | None) -> Instance:
        """The instance with this dotted name below the top module, or else the top module."""
        for path, module in self._instances.items():
            if ".".join(part.lstrip("\\") for part in path) == (name or ""):
                body = self._modules[module]
                inputs = {
                    port: len(facts["bits"])
                    for port, facts in body["ports"].items()
                    if facts["direction"] == "input"
                }
                return Instance(
                    path, body["attributes"].get("hdlname", module).lstrip("\\"), inputs
                )
        raise ValueError(f"option tbtop: {self.top} has no instance {name}")
