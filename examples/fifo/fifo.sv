// A synchronous FIFO. The checks follow one word, chosen by the solver, from entry to exit.
module fifo #(
    parameter WIDTH = 8,
    parameter ADDRESS_BITS = 2
) (
    input              clk,
    input              rst,
    input              push,
    input  [WIDTH-1:0] data_in,
    input              pop,
    output [WIDTH-1:0] data_out,
    output             full,
    output             empty
);
  localparam DEPTH = 1 << ADDRESS_BITS;

  reg [WIDTH-1:0] words[0:DEPTH-1];
  // One bit wider than an address, to tell full from empty.
  reg [ADDRESS_BITS:0] head = 0, tail = 0;

  wire [ADDRESS_BITS:0] level = tail - head;
  wire writes = push && !full;
  wire reads = pop && !empty;

  assign full = level == DEPTH;
  assign empty = level == 0;
  assign data_out = words[head[ADDRESS_BITS-1:0]];

  always @(posedge clk) begin
    if (writes) words[tail[ADDRESS_BITS-1:0]] <= data_in;
    head <= rst ? 0 : head + reads;
    tail <= rst ? 0 : tail + writes;
  end

`ifdef FORMAL
  (* anyseq *) wire choose;
  reg following = 0;
  reg [WIDTH-1:0] word;
  reg [ADDRESS_BITS:0] ahead;

  always @(posedge clk)
    if (rst) following <= 0;
    else if (!following && writes && choose) begin
      following <= 1;
      word <= data_in;
      ahead <= level - reads;
    end else if (following && reads) begin
      following <= ahead != 0;
      ahead <= ahead - 1;
    end

  always @* begin
    never_overflows : assert (level <= DEPTH);
    if (following) nothing_is_lost : assert (!empty);
    if (following && ahead == 0) leaves_in_order : assert (data_out == word);
  end
`endif
endmodule
