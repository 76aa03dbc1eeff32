module top(input clk, write, input [1:0] at, input [2:0] data);
  reg [2:0] words [0:3];
  reg [2:0] last = 5, free;
  always @(posedge clk) if (write && data != 7) begin
    words[at] <= data;
    last <= data;
    free <= last;
  end
  always @* never_seven: assert (last != 7);
  always @* apart: assert (last != 2 || words[at] != 6 || free != 5);
endmodule
