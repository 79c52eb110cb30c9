\echo Use "ALTER EXTENSION jss UPDATE" to load this file. \quit

-- Each new function and table is revoked from PUBLIC where it is made. No GRANT or REVOKE may name
-- an object of 1.0: its grants would then count as the extension's own, and be left out of dumps.
