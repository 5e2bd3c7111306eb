//! Tests a task's `only-if` conditions.

use tenon_plugin_protocol::{Type, Value};

use super::{Evaluated, Evaluation};
use crate::error::Result;
use crate::model::state::{Condition, Lazy, Site, as_text, coerce};

impl Condition {
    /// Nothing if the answer has to wait for a task.
    pub(super) fn test(
        &self,
        evaluation: &mut Evaluation<'_>,
        site: Site<'_>,
    ) -> Result<Option<bool>> {
        let dir = &evaluation.model.dirs(site.project).dir;
        let mut text = |lazy: &Lazy| match evaluation.lazy(lazy, site)? {
            Evaluated::Value(Value::List(items)) if items.len() != 1 => {
                Ok(Some((!items.is_empty()).to_string()))
            }
            Evaluated::Value(value) => as_text(value).map(Some),
            Evaluated::Missing => Ok(Some(String::new())),
            Evaluated::Later => Ok(None),
        };
        let exists = |path: String| matches!(coerce(path.into(), &Type::Path, dir), Ok(Value::Path(path)) if path.exists());
        self.0.test(&mut text, &exists)
    }
}
