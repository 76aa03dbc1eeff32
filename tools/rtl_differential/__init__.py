"""Random Verilog designs, on which proveprop must agree with `smtbmc` and with a simulator."""
