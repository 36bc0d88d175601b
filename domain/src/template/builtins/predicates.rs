//! What can follow `is`. The parser itself knows `defined`.

use super::{Builtin, builtin};
use crate::template::Value;
use crate::template::operators::remainder;

pub(super) const TESTS: &[Builtin] = &[
    builtin("empty", "_", |call| Ok(call.get(0).is_empty().into())),
    builtin("null", "_", |call| Ok(call.get(0).is_null().into())),
    builtin("none", "_", |call| Ok(call.get(0).is_null().into())),
    builtin("even", "_", |call| Ok((call.get(0).int()? % 2 == 0).into())),
    builtin("odd", "_", |call| Ok((call.get(0).int()? % 2 != 0).into())),
    builtin("divisible by", "_ divisor", |call| Ok((remainder(call.get(0), call.get(1))? == 0).into())),
    builtin("same as", "_ other", |call| Ok(call.get(0).is_same(call.get(1)).into())),
    builtin("iterable", "_", |call| Ok(call.get(0).entries().is_some().into())),
    builtin("sequence", "_", |call| Ok(matches!(call.get(0), Value::Array(array) if array.is_list()).into())),
    builtin("mapping", "_", |call| Ok(call.get(0).entries().is_some_and(|array| !array.is_list()).into())),
];
