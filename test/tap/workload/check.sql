DO $$ BEGIN ASSERT problems('avq.accounts') + problems('avq.events') = 0, 'avq_check found fault'; END $$;
