// A register stage on a valid/ready bus. A word that arrives during a stall waits in `spare`.
module handshake (
    input            clk,
    input            in_valid,
    input      [7:0] in_data,
    output           in_ready,
    output reg       out_valid = 0,
    output reg [7:0] out_data = 0,
    input            out_ready
);
  reg       spare_valid = 0;
  reg [7:0] spare = 0;

  wire arrives = in_valid && in_ready;
  wire stalled = out_valid && !out_ready;

  assign in_ready = !spare_valid;

  always @(posedge clk) begin
    spare_valid <= stalled && (spare_valid || arrives);
`ifdef BUG
    if (in_valid) spare <= in_data;
`else
    if (arrives) spare <= in_data;
`endif
    if (!stalled) begin
      out_valid <= spare_valid || arrives;
      out_data  <= spare_valid ? spare : in_data;
    end
  end

`ifdef FORMAL
  // The sender counts up from 1, so the receiver must see it count up from 1.
  reg [7:0] to_send = 1, expected = 1;
  reg was_refused = 0, was_stalled = 0;

  always @(posedge clk) begin
    to_send <= to_send + arrives;
    expected <= expected + (out_valid && out_ready);
    was_refused <= in_valid && !in_ready;
    was_stalled <= stalled;
  end

  always @* begin
    if (in_valid) assume (in_data == to_send);
    if (was_refused) assume (in_valid);

    if (was_stalled) stays_valid : assert (out_valid);
    if (out_valid) in_order : assert (out_data == expected);
  end
`endif
endmodule
