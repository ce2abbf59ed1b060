use crate::TimeError;

/// The memory that a shortcut may take when the caller has set no limit. Most laptops can spare it.
const DEFAULT_SPARE_BYTES: u64 = 4 << 30;

/// The memory that a solve may take.
#[derive(Debug, Clone, Copy, Default)]
pub struct Budget {
    /// In bytes.
    pub limit: Option<u64>,
}

impl Budget {
    /// The bytes that a shortcut, such as a factor or a set of modes, may take beside the solve itself.
    pub fn spare_bytes(self) -> f64 {
        self.limit.map_or(DEFAULT_SPARE_BYTES, |limit| limit / 2) as f64
    }

    /// Lets so many `bytes` pass.
    ///
    /// # Errors
    /// They are over the limit.
    pub fn admit(self, bytes: f64) -> Result<(), TimeError> {
        let needed = bytes as u64;
        match self.limit {
            Some(limit) if needed > limit => Err(TimeError::OverBudget { needed, limit }),
            _ => Ok(()),
        }
    }
}
