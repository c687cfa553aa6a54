-- Makes random text from a grammar. A symbol's forms are separated by " | " or by line breaks.
-- In a form, <symbol> stands for any form of that symbol, and each <symbol a> for one and the same.
CREATE TABLE grammar (symbol text PRIMARY KEY, leaves text[], branches text[]);

CREATE PROCEDURE define(symbol text, forms text) LANGUAGE sql AS $$
  INSERT INTO grammar
  SELECT symbol, array_agg(form) FILTER (WHERE form !~ '<\w+( \w)?>'), array_agg(form) FILTER (WHERE form ~ '<\w+( \w)?>')
  FROM regexp_split_to_table(btrim(regexp_replace(forms, '\\\n\s*', '', 'g'), E' \n'), ' \| |\s*\n\s*') form
$$;

CREATE FUNCTION expand(form text, depth int DEFAULT 0) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  place text[];
  rule grammar;
  choice text;
BEGIN
  LOOP
    place := regexp_match(form, '(<(\w+)( \w)?>)');
    IF place IS NULL THEN RETURN form; END IF;
    SELECT * INTO STRICT rule FROM grammar WHERE symbol = place[2];
    -- The deeper it is among symbols that have both kinds of form, the likelier a leaf.
    IF rule.branches IS NULL OR rule.leaves IS NOT NULL AND random() < 0.4 + 0.2 * depth THEN
      choice := any_of(VARIADIC rule.leaves);
    ELSE
      choice := expand(any_of(VARIADIC rule.branches), depth + (rule.leaves IS NOT NULL)::int);
    END IF;
    form := regexp_replace(form, place[1], replace(choice, '\', '\\'), CASE WHEN place[3] IS NULL THEN '' ELSE 'g' END);
  END LOOP;
END $$;
