"""Why a case has no design, and what would give it one."""
