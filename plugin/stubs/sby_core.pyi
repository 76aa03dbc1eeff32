# The parts of SymbiYosys's `sby_core` that the plugin uses, for the type checker.

from collections.abc import Callable, Iterator, Mapping
from subprocess import Popen
from typing import NoReturn, TextIO

from sby_design import SbyDesign, SbyProperty

all_procs_running: list[SbyProc]

class SbyJobLease:
    def done(self) -> None: ...

class SbyProc:
    task: SbyTask
    info: str
    deps: list[SbyProc]
    cmdline: str
    p: Popen[bytes]
    running: bool
    finished: bool
    terminated: bool
    wait: bool
    job_lease: SbyJobLease | None
    checkretcode: bool
    retcodes: list[int]
    output_callback: Callable[[str], str | None] | None
    def __init__(
        self,
        task: SbyTask,
        info: str,
        deps: list[SbyProc],
        cmdline: str,
        logfile: TextIO | None = None,
    ) -> None: ...
    def register_exit_callback(self, callback: Callable[[int], None]) -> None: ...
    def poll(self, force_unchecked: bool = False) -> None: ...
    def terminate(self, force: bool = False) -> None: ...
    def read_output(self) -> None: ...

class SbyJobClient:
    jobcount: int

class SbyTaskloop:
    jobclient: SbyJobClient | None
    tasks: list[SbyTask]
    poll_now: bool

class SbySummaryEvent:
    step: int | None

class SbyTraceSummary:
    events: dict[str, dict[str, list[SbySummaryEvent]]]

class SbyEngineSummary:
    traces: dict[str, SbyTraceSummary]

class SbySummary:
    engine_summaries: dict[int, SbyEngineSummary]
    lines: list[str]
    def summarize(self, short: bool) -> Iterator[str]: ...
    def append(self, line: str) -> None: ...
    def set_engine_status(self, engine_idx: int, status: str) -> None: ...
    def add_event(
        self,
        *,
        engine_idx: int,
        trace: str,
        path: str,
        type: str = ...,
        hdlname: str = ...,
        src: str = ...,
        step: int = ...,
        prop: SbyProperty = ...,
    ) -> None: ...

class SbyStatusDb:
    def set_task_status(self, status: str) -> None: ...
    def set_task_property_status(
        self, property: SbyProperty, data: Mapping[str, object]
    ) -> None: ...

class SbyTask:
    workdir: str
    status: str
    options: dict[str, str]
    models: dict[str, list[SbyProc]]
    cancelledby: list[str]
    exe_paths: dict[str, str]
    files: dict[str, str]
    design: SbyDesign
    summary: SbySummary
    status_db: SbyStatusDb
    taskloop: SbyTaskloop
    start_clock_time: float
    task_local_abort: bool
    precise_prop_status: bool
    opt_mode: str
    opt_depth: int
    opt_skip: int | None
    opt_timeout: int | None
    opt_append: int
    opt_append_assume: bool
    opt_vcd: bool
    opt_vcd_sim: bool
    opt_fst: bool
    opt_cycle_width: int
    opt_tbtop: str | None
    opt_wait: bool
    opt_multiclock: bool
    opt_cover_assert: bool
    def engine_list(self) -> list[tuple[int, list[str]]]: ...
    def model(self, model_name: str) -> list[SbyProc]: ...
    def makedirs(self, path: str) -> None: ...
    def log(self, logmessage: str) -> None: ...
    def log_prefix(self, prefix: str, message: str) -> None: ...
    def error(self, logmessage: str) -> NoReturn: ...
    def update_status(self, new_status: str) -> None: ...
    def terminate(self) -> None: ...
