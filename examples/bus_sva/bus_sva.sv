// A slave that answers a read with the address plus one, after up to two wait states.
module slave (
    input clk, rst, req, busy,
    input [7:0] address,
    output ack,
    output reg [7:0] data
);
  reg is_pending = 0;
  reg [1:0] waited = 0;
`ifdef BUG
  assign ack = is_pending && (!busy || waited == 3);
`else
  assign ack = is_pending && (!busy || waited == 2);
`endif

  always @(posedge clk) begin
    is_pending <= !rst && (req || is_pending && !ack);
    waited <= req ? 2'd0 : waited + 2'd1;
    if (req) data <= address + 8'd1;
  end
endmodule

module rules (input clk, rst, req, ack, input [7:0] address, data);
  default clocking @(posedge clk); endclocking
  default disable iff (rst);

  property answers_its_address;
    logic [7:0] asked;
    (req, asked = address) |=> ack[->1] ##0 data == asked + 8'd1;
  endproperty

  one_at_a_time: assume property (req |=> !req until_with ack);

  in_time: assert property (req |-> ##[1:3] ack) else $error("no answer in three cycles");
  right_data: assert property (answers_its_address);
  slowest: cover property (req ##1 !ack[*2] ##1 ack);
endmodule

bind slave rules rules (.*);
