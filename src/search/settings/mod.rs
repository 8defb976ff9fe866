//! What a user can say about an oracle and a search, and which strategy can honour it.

pub mod chance;
pub mod costs;
pub mod model;
pub mod needs;
pub mod parameters;
pub mod strategy;
