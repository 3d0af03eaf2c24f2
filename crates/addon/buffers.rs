//! Typed arrays and strings, in and out. What goes to JS is V8's own memory, so that V8 frees it like any other.

use std::ptr::null_mut;

use napi::bindgen_prelude::Unknown;
use napi::sys::{self, TypedarrayType as Kind};
use napi::{Env, JsValue};
use pipeframe_engine::Table;
use pipeframe_engine::wire::mailbox::Text;
use pipeframe_engine::wire::{self, Element, Sink};
use pipeframe_plan::{Error, Result};

use crate::checked;

/// Calls a function of Node-API whose last argument receives its result.
macro_rules! out {
    ($function:ident($($arg:expr),*)) => {{
        let mut result = null_mut();
        // SAFETY: the environment and every handle belong to the current call, and a pointer comes with its length.
        checked(unsafe { sys::$function($($arg,)* &mut result) }).map(|()| result)
    }};
}

/// The bytes of each typed array in `list`, and `None` for anything else. No JS may run while they are in use.
pub fn borrowed<'a>(env: &Env, list: &'a Unknown) -> Result<Vec<Option<&'a [u8]>>> {
    let (env, mut count) = (env.raw(), 0);
    // SAFETY: `list` is an argument of the current call.
    checked(unsafe { sys::napi_get_array_length(env, list.raw(), &mut count) })?;
    // Reading an element could run a getter, so all are read before any is borrowed.
    let elements =
        (0..count).map(|index| out!(napi_get_element(env, list.raw(), index))).collect::<Result<Vec<_>>>()?;
    // SAFETY: the array's handle keeps its bytes alive for the call.
    Ok(elements.into_iter().map(|element| bytes_of(env, element).map(|bytes| unsafe { &*bytes })).collect())
}

/// The bytes of a typed array, to be written, unless one of `others` shares some. No JS may run while they are in use.
#[expect(clippy::mut_from_ref, reason = "the bytes are V8's, and a handle does not own them")]
pub fn exclusive<'a>(env: &Env, array: &'a Unknown, others: &[Option<&[u8]>]) -> Option<&'a mut [u8]> {
    let bytes = bytes_of(env.raw(), array.raw())?;
    let overlaps = |other: &&[u8]| {
        other.as_ptr().addr() < bytes.addr() + bytes.len() && bytes.addr() < other.as_ptr_range().end.addr()
    };
    // SAFETY: as in `borrowed`, and nothing else refers to them.
    (!others.iter().flatten().any(overlaps)).then(|| unsafe { &mut *bytes })
}

fn bytes_of(env: sys::napi_env, array: sys::napi_value) -> Option<*mut [u8]> {
    let (mut kind, mut length, mut data) = (0, 0, null_mut());
    // SAFETY: `array` is a live handle, and the last two results may be left out.
    let status =
        unsafe { sys::napi_get_typedarray_info(env, array, &mut kind, &mut length, &mut data, null_mut(), null_mut()) };
    let size = match kind {
        Kind::int16_array | Kind::uint16_array => 2,
        Kind::int32_array | Kind::uint32_array | Kind::float32_array => 4,
        Kind::float64_array | Kind::bigint64_array | Kind::biguint64_array => 8,
        _ => 1,
    };
    let data = if length == 0 { std::ptr::dangling_mut::<u64>().cast() } else { data.cast::<u8>() };
    (status == sys::Status::napi_ok).then(|| std::ptr::slice_from_raw_parts_mut(data, length * size))
}

/// An array of the number of rows and the buffers of `table`.
pub fn created<'a>(env: &'a Env, table: &Table, first_row: usize) -> Result<Unknown<'a>> {
    let mut values = Values::new(env);
    wire::encode(table, first_row, &mut values)?;
    values.into_slice(table.rows)
}

pub fn copied<'a>(env: &'a Env, bytes: &[u8]) -> Result<Unknown<'a>> {
    let mut values = Values::new(env);
    values.array(Element::Uint8, bytes.len())?.copy_from_slice(bytes);
    Ok(values.into_last())
}

pub fn number(env: &Env, value: f64) -> Result<Unknown<'_>> {
    out!(napi_create_double(env.raw(), value)).map(|value| handle(env, value))
}

pub fn text<'a>(env: &'a Env, text: &Text) -> Result<Unknown<'a>> {
    let value = match text {
        Text::Ascii(text) if text.is_empty() => out!(napi_get_undefined(env.raw())),
        Text::Ascii(text) => latin1(env.raw(), text),
        Text::Utf16(text) => utf16(env.raw(), text),
    };
    value.map(|value| handle(env, value))
}

fn latin1(env: sys::napi_env, text: &[u8]) -> Result<sys::napi_value> {
    out!(napi_create_string_latin1(env, text.as_ptr().cast(), text.len().cast_signed()))
}

fn utf16(env: sys::napi_env, text: &[u16]) -> Result<sys::napi_value> {
    out!(napi_create_string_utf16(env, text.as_ptr(), text.len().cast_signed()))
}

fn handle(env: &Env, value: sys::napi_value) -> Unknown<'_> {
    // SAFETY: every handle of this file was made in the current call.
    unsafe { Unknown::from_raw_unchecked(env.raw(), value) }
}

/// New JS values, in order.
pub struct Values<'a> {
    env: &'a Env,
    list: Vec<sys::napi_value>,
}

impl<'a> Values<'a> {
    pub fn new(env: &'a Env) -> Self {
        Self { env, list: Vec::new() }
    }

    /// Adds a column of numbers, and gives its bytes to be filled.
    pub fn array_without_nulls(&mut self, element: Element, length: usize) -> Result<&'a mut [u8]> {
        self.null().and_then(|()| self.new_array(element, length))
    }

    /// An array of `rows` and the values.
    pub fn into_slice(self, rows: usize) -> Result<Unknown<'a>> {
        let env = self.env.raw();
        let array = out!(napi_create_array_with_length(env, self.list.len() + 1))?;
        for (index, value) in (0..).zip([number(self.env, rows as f64)?.raw()].into_iter().chain(self.list)) {
            // SAFETY: both handles were made in this call.
            checked(unsafe { sys::napi_set_element(env, array, index, value) })?;
        }
        Ok(handle(self.env, array))
    }

    fn into_last(self) -> Unknown<'a> {
        handle(self.env, self.list[self.list.len() - 1])
    }

    fn new_array(&mut self, element: Element, length: usize) -> Result<&'a mut [u8]> {
        // V8 ends the process when asked for a longer typed array.
        if u32::try_from(length).is_err() {
            return Err(Error::limit(format!(
                "{length} elements are more than a typed array holds. Write the result to a file."
            )));
        }
        let kind = match element {
            Element::Int8 => Kind::int8_array,
            Element::Uint8 => Kind::uint8_array,
            Element::Int16 => Kind::int16_array,
            Element::Uint16 => Kind::uint16_array,
            Element::Int32 => Kind::int32_array,
            Element::Uint32 => Kind::uint32_array,
            Element::Float32 => Kind::float32_array,
            Element::Float64 => Kind::float64_array,
            Element::BigInt64 => Kind::bigint64_array,
            Element::BigUint64 => Kind::biguint64_array,
        };
        let (mut data, bytes) = (null_mut(), length * element.bytes());
        let buffer = out!(napi_create_arraybuffer(self.env.raw(), bytes, &mut data))?;
        self.list.push(out!(napi_create_typedarray(self.env.raw(), kind, length, buffer, 0))?);
        // SAFETY: the new buffer has that many bytes, and JS cannot reach it before this call returns.
        Ok(if bytes == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(data.cast(), bytes) } })
    }
}

impl Sink for Values<'_> {
    fn null(&mut self) -> Result<()> {
        out!(napi_get_null(self.env.raw())).map(|value| self.list.push(value))
    }

    fn array(&mut self, element: Element, length: usize) -> Result<&mut [u8]> {
        self.new_array(element, length)
    }

    fn ascii(&mut self, text: &[u8]) -> Result<()> {
        latin1(self.env.raw(), text).map(|value| self.list.push(value))
    }

    fn utf16(&mut self, text: &[u16]) -> Result<()> {
        utf16(self.env.raw(), text).map(|value| self.list.push(value))
    }
}
