from experiments.system.faults import both_ends


def test_a_long_message_keeps_its_start_and_the_remedy_at_its_end():
    said = both_ends(ValueError("Failed to merge\n" + "detail " * 500 + "\nSet OVERRIDE=1."))
    assert said.startswith("ValueError: Failed to merge detail")
    assert (said.endswith("Set OVERRIDE=1."), len(said) < 700) == (True, True)
