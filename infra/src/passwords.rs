//! Password hashing.

use quoin_domain::users::Passwords;

#[derive(Default)]
pub struct Argon2Passwords;

impl Passwords for Argon2Passwords {}
