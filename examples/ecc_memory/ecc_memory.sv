// A memory of bytes under a Hamming code, which corrects one flipped bit in each word read.
module ecc_memory #(
    parameter ADDRESS_BITS = 2
) (
    input                     clk,
    input                     write,
    input  [ADDRESS_BITS-1:0] write_address,
    input  [             7:0] write_data,
    input  [ADDRESS_BITS-1:0] read_address,
    // The position, from 1 to 12, of a bit that flips on its way out. Any other value flips none.
    input  [             3:0] upset,
    output [             7:0] read_data,
    output                    corrected
);
  // The XOR of the positions of all set bits. It is 0 for a code word.
  function [3:0] syndrome(input [12:1] word);
    syndrome = 0;
    for (integer position = 1; position <= 12; position = position + 1)
      if (word[position]) syndrome = syndrome ^ position;
  endfunction

  // Check bits stand at the positions that are powers of two.
  function [12:1] place(input [7:0] data, input [3:0] check);
    place = {data[7:4], check[3], data[3:1], check[2], data[0], check[1:0]};
  endfunction

  function [12:1] flip(input [12:1] word, input [3:0] position);
    flip = word ^ (position == 0 ? 12'd0 : 12'd1 << (position - 1));
  endfunction

  reg [12:1] words[0:(1<<ADDRESS_BITS)-1];
  initial for (integer address = 0; address < 1 << ADDRESS_BITS; address = address + 1)
    words[address] = 0;

  always @(posedge clk)
    if (write) words[write_address] <= place(write_data, syndrome(place(write_data, 0)));

  wire [12:1] raw = flip(words[read_address], upset);
  wire [12:1] mended = flip(raw, syndrome(raw));

  assign read_data = {mended[12:9], mended[7:5], mended[3]};
  assign corrected = syndrome(raw) != 0;

`ifdef FORMAL
  (* anyconst *) reg [ADDRESS_BITS-1:0] watched;
  reg [7:0] written = 0;
  always @(posedge clk) if (write && write_address == watched) written <= write_data;

  always @* begin
    reports_each_upset : assert (corrected == (upset >= 1 && upset <= 12));
    if (read_address == watched) returns_what_was_written : assert (read_data == written);
  end
`endif
endmodule
