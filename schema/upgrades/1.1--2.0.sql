\echo Use "ALTER EXTENSION jss UPDATE" to load this file. \quit

\ir ../conventions.sql
