"""The checks of a case that go beyond one key, and what each verb needs of it."""
