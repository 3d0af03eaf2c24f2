//! The messages between JS and the addon.

pub mod files;
pub mod request;
