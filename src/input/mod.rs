//! Files in, a validated model out.
