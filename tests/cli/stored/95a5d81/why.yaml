# The settings that this release added.
workers: [kind, bmc]
induction-depth: 4
induction-trace: induction.vcd
never-enabled: true
unneeded: true
still-inputs: true
presat: true
keep-going: true
report: out.json
