//! What CSV and JSON share: compression, encodings, cutting a text into pieces, and values as text.

mod encoding;
mod pieces;
mod values;
mod writing;

pub use self::encoding::{encoding_named, undecodable};
pub use self::pieces::{PIECE_BYTES, Piece, Pieces, count_pieces, piece_bytes_to_read};
pub use self::values::{exact, float, is_lossless_float, iso_date, iso_instant, safe_integer};
pub use self::writing::{CellWriter, plain_writer, write_lines};
