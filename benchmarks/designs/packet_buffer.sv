// Two buffers for packets of N words, one filled while the other drains. The writer keeps a running
// CRC-16 and stores it with the packet; the reader computes it again. The buffers start unknown.
// Safe: the two CRCs agree at the end of every packet.
// BUG: a packet that is dropped leaves its words in the running CRC.
module packet_buffer #(parameter W = 16, N = 4, BUG = 0) (
    input clk, in_valid, drop, out_ready,
    input [W-1:0] data
);
  localparam A = $clog2(N), SEED = 16'hffff;

  function [15:0] crc(input [15:0] state, input [W-1:0] word);
    integer i;
    begin
      crc = state;
      for (i = W - 1; i >= 0; i = i - 1) crc = crc << 1 ^ ({16{crc[15] ^ word[i]}} & 16'h1021);
    end
  endfunction

  reg [W-1:0] words[0:2*N-1];
  reg [15:0] stored[0:1];
  reg [1:0] full = 0;
  reg filling = 0, draining = 0;
  reg [A-1:0] written = 0, sent = 0;
  reg [15:0] write_crc = SEED, read_crc = SEED;
  wire [15:0] after_write = crc(write_crc, data);
  wire [15:0] after_read = crc(read_crc, words[{draining, sent}]);
  wire sends = out_ready && full[draining];

  always @(posedge clk) begin
    if (drop) begin
      written <= 0;
      if (!BUG) write_crc <= SEED;
    end else if (in_valid && !full[filling]) begin
      words[{filling, written}] <= data;
      written <= written + 1;
      write_crc <= written == N - 1 ? SEED : after_write;
      if (written == N - 1) begin
        stored[filling] <= after_write;
        full[filling] <= 1;
        filling <= !filling;
      end
    end
    if (sends) begin
      sent <= sent + 1;
      read_crc <= sent == N - 1 ? SEED : after_read;
      if (sent == N - 1) begin
        full[draining] <= 0;
        draining <= !draining;
      end
    end
  end

  always @* if (sends && sent == N - 1) assert (after_read == stored[draining]);
endmodule
