// A serial receiver with even parity, which takes one bit in each clock cycle.
module uart_cover (
    input            clk,
    input            rx,
    output reg [7:0] data = 0,
    output reg       received = 0,
    output reg       parity_error = 0
);
  localparam IDLE = 0, PARITY = 9, STOP = 10;

  reg [3:0] state = IDLE;
  reg parity = 0;

  always @(posedge clk) begin
    if (state == IDLE) state <= rx ? IDLE : 1;
    else state <= state == STOP ? IDLE : state + 1;
    if (state != IDLE && state < PARITY) data <= {rx, data[7:1]};
    parity <= state != IDLE && (parity ^ rx);
    received <= state == STOP && rx && !parity;
    parity_error <= state == STOP && parity;
  end

`ifdef FORMAL
  always @* begin
    receives_a_letter : cover (received && data == "P");
    sees_a_parity_error : cover (parity_error);
`ifdef DEAD_GOAL
    accepts_a_bad_byte : cover (received && parity_error);
`endif
  end
`endif
endmodule
