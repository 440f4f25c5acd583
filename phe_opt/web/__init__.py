"""The page of `phe-opt serve`. Nothing else imports this package, so no other command pays for it."""
