\echo Use "CREATE EXTENSION avq_am" to load this file. \quit

