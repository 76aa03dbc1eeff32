// Two clients share one bus. With a fixed priority, a busy client 0 starves client 1.
module starvation #(
    parameter TAKES_TURNS = 0
) (
    input        clk,
    input  [1:0] request,
    input        ready,
    output [1:0] grant
);
  reg favoured = 0;
  wire winner = request[favoured] ? favoured : !favoured;

  assign grant = ready ? request & (2'b01 << winner) : 2'b00;

  always @(posedge clk) if (TAKES_TURNS && grant != 0) favoured <= !winner;

`ifdef FORMAL
  reg [1:0] waiting = 0;
  always @(posedge clk) waiting <= request & ~grant;

  always @* clients_persist : assume ((request & waiting) == waiting);

  always @(posedge clk) begin
    bus_recovers : assume property (s_eventually ready);
    if (request[0]) first_is_served : assert property (s_eventually grant[0]);
    if (request[1]) second_is_served : assert property (s_eventually grant[1]);
  end
`endif
endmodule
