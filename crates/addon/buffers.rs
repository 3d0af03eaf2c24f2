//! Typed arrays and strings, in and out. What goes to JS is V8's own memory, so that V8 frees it like any other.

use std::ptr::null_mut;

use napi::bindgen_prelude::Unknown;
use napi::sys::{self, TypedarrayType as Kind};
use napi::{Env, JsValue};
use pipeframe_engine::Table;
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
    let bytes = |element| {
        let (mut kind, mut length, mut data) = (0, 0, null_mut());
        // SAFETY: `element` is a live handle, and the last two results may be left out.
        checked(unsafe {
            sys::napi_get_typedarray_info(env, element, &mut kind, &mut length, &mut data, null_mut(), null_mut())
        })
        .ok()?;
        let size = match kind {
            Kind::int16_array | Kind::uint16_array => 2,
            Kind::int32_array | Kind::uint32_array | Kind::float32_array => 4,
            Kind::float64_array | Kind::bigint64_array | Kind::biguint64_array => 8,
            _ => 1,
        };
        // SAFETY: the array has that many bytes, and its handle keeps it alive for the call.
        Some(if length == 0 {
            &[][..]
        } else {
            unsafe { std::slice::from_raw_parts(data.cast::<u8>(), length * size) }
        })
    };
    Ok(elements.into_iter().map(bytes).collect())
}

/// An array of the number of rows and the buffers of `table`.
pub fn created<'a>(env: &'a Env, table: &Table, first_row: usize) -> Result<Unknown<'a>> {
    let mut values = Values { env: env.raw(), list: vec![out!(napi_create_double(env.raw(), table.rows as f64))?] };
    wire::encode(table, first_row, &mut values)?;
    let array = out!(napi_create_array_with_length(env.raw(), values.list.len()))?;
    for (index, value) in (0..).zip(values.list) {
        // SAFETY: both handles were made in this call.
        checked(unsafe { sys::napi_set_element(env.raw(), array, index, value) })?;
    }
    // SAFETY: as above.
    Ok(unsafe { Unknown::from_raw_unchecked(env.raw(), array) })
}

pub fn copied<'a>(env: &'a Env, bytes: &[u8]) -> Result<Unknown<'a>> {
    let mut values = Values { env: env.raw(), list: Vec::new() };
    values.array(Element::Uint8, bytes.len(), bytes.len())?.copy_from_slice(bytes);
    // SAFETY: the handle was made in this call.
    Ok(unsafe { Unknown::from_raw_unchecked(env.raw(), values.list[0]) })
}

struct Values {
    env: sys::napi_env,
    list: Vec<sys::napi_value>,
}

impl Sink for Values {
    fn null(&mut self) -> Result<()> {
        out!(napi_get_null(self.env)).map(|value| self.list.push(value))
    }

    fn array(&mut self, element: Element, length: usize, bytes: usize) -> Result<&mut [u8]> {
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
        let mut data = null_mut();
        let buffer = out!(napi_create_arraybuffer(self.env, bytes, &mut data))?;
        self.list.push(out!(napi_create_typedarray(self.env, kind, length, buffer, 0))?);
        // SAFETY: the new buffer has that many bytes, and JS cannot reach it before this call returns.
        Ok(if bytes == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(data.cast(), bytes) } })
    }

    fn ascii(&mut self, text: &[u8]) -> Result<()> {
        out!(napi_create_string_latin1(self.env, text.as_ptr().cast(), text.len().cast_signed()))
            .map(|value| self.list.push(value))
    }

    fn utf16(&mut self, text: &[u16]) -> Result<()> {
        out!(napi_create_string_utf16(self.env, text.as_ptr(), text.len().cast_signed()))
            .map(|value| self.list.push(value))
    }
}
