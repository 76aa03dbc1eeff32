// A DRAM controller's refresh timer. A refresh that falls due during a burst is put off, and is
// forgotten if the next one falls due first. That takes two whole intervals to show.
module deep_bug #(
    parameter INTERVAL = 780
) (
    input  clk,
    input  burst,
    output refresh
);
  reg [$clog2(INTERVAL)-1:0] timer = 0;
  reg pending = 0;

  wire due = timer == INTERVAL - 1;
  assign refresh = pending && !burst;

  always @(posedge clk) begin
    timer   <= due ? 0 : timer + 1;
    pending <= due || (pending && !refresh);
  end

`ifdef FORMAL
  reg [3:0] owed = 0;
  always @(posedge clk) owed <= owed + due - refresh;
  always @* no_refresh_is_forgotten : assert (pending || owed == 0);
`endif
endmodule
