import django.core.validators
from django.db import migrations, models

import apps.records.fields


class Migration(migrations.Migration):
    dependencies = [
        ("surveys", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="catch",
            name="adipose_fin",
            field=models.CharField(
                blank=True,
                choices=[("present", "Present"), ("partial", "Partly clipped"), ("absent", "Absent")],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="catch",
            name="injury",
            field=models.CharField(blank=True, max_length=100),
        ),
        migrations.AddField(
            model_name="catch",
            name="river_km",
            field=models.FloatField(
                blank=True,
                help_text="Where it was caught, if the site's position is not near enough.",
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="river km",
            ),
        ),
        migrations.AddField(
            model_name="catch",
            name="sex",
            field=models.CharField(
                blank=True, choices=[("female", "Female"), ("male", "Male")], max_length=10
            ),
        ),
        migrations.AddField(
            model_name="catch",
            name="time",
            field=models.TimeField(blank=True, null=True, verbose_name="time of day"),
        ),
        migrations.AddField(
            model_name="pass",
            name="block_nets",
            field=models.CharField(
                blank=True,
                choices=[
                    ("closed", "Closed"),
                    ("partial", "Partial"),
                    ("open", "None"),
                    ("breached", "Breached"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="equipment",
            field=models.CharField(
                blank=True, help_text="The unit's name, or the lure or bait.", max_length=200
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="extra_effort",
            field=models.BooleanField(default=False, help_text="Its fish count, but not in catch rates."),
        ),
        migrations.AddField(
            model_name="pass",
            name="final_duty_cycle_percent",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="final duty cycle (%)",
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="final_hertz",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="final frequency (Hz)",
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="final_volts",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="final voltage (V)",
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="gear_count",
            field=models.PositiveSmallIntegerField(
                blank=True, null=True, verbose_name="shockers, traps or rods"
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="lane",
            field=models.CharField(
                blank=True, help_text="The lanes of one dive share its number.", max_length=30
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="latitude",
            field=models.FloatField(
                blank=True,
                help_text="Decimal degrees, WGS 84.",
                null=True,
                validators=[
                    apps.records.fields.validate_reading,
                    django.core.validators.MinValueValidator(-90),
                    django.core.validators.MaxValueValidator(90),
                ],
                verbose_name="latitude",
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="longitude",
            field=models.FloatField(
                blank=True,
                help_text="Decimal degrees, WGS 84.",
                null=True,
                validators=[
                    apps.records.fields.validate_reading,
                    django.core.validators.MinValueValidator(-180),
                    django.core.validators.MaxValueValidator(180),
                ],
                verbose_name="longitude",
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="observer",
            field=models.CharField(blank=True, max_length=100, verbose_name="diver or observer"),
        ),
        migrations.AddField(
            model_name="pass",
            name="pulse_width_ms",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="pulse width (ms)",
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="set_on",
            field=models.DateField(
                blank=True, help_text="For gear that was set before the visit's day.", null=True
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="waveform",
            field=models.CharField(
                blank=True,
                choices=[("dc", "Smooth DC"), ("pulsed-dc", "Pulsed DC"), ("ac", "AC")],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="at_night",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="visit",
            name="cancelled_because",
            field=models.CharField(
                blank=True, help_text="A cancelled visit is missing, not zero.", max_length=200
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="conductivity_kind",
            field=models.CharField(
                blank=True,
                choices=[("ambient", "Ambient"), ("specific", "Specific, at 25 °C")],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="covered_percent",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="part of the site covered (%)",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="depth_m",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="mean depth (m)",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="discharge_m3_s",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="discharge (m³/s)",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="end_latitude",
            field=models.FloatField(
                blank=True,
                help_text="Decimal degrees, WGS 84.",
                null=True,
                validators=[
                    apps.records.fields.validate_reading,
                    django.core.validators.MinValueValidator(-90),
                    django.core.validators.MaxValueValidator(90),
                ],
                verbose_name="end latitude",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="end_longitude",
            field=models.FloatField(
                blank=True,
                help_text="Decimal degrees, WGS 84.",
                null=True,
                validators=[
                    apps.records.fields.validate_reading,
                    django.core.validators.MinValueValidator(-180),
                    django.core.validators.MaxValueValidator(180),
                ],
                verbose_name="end longitude",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="latitude",
            field=models.FloatField(
                blank=True,
                help_text="Decimal degrees, WGS 84.",
                null=True,
                validators=[
                    apps.records.fields.validate_reading,
                    django.core.validators.MinValueValidator(-90),
                    django.core.validators.MaxValueValidator(90),
                ],
                verbose_name="start latitude",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="longitude",
            field=models.FloatField(
                blank=True,
                help_text="Decimal degrees, WGS 84.",
                null=True,
                validators=[
                    apps.records.fields.validate_reading,
                    django.core.validators.MinValueValidator(-180),
                    django.core.validators.MaxValueValidator(180),
                ],
                verbose_name="start longitude",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="max_depth_m",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="greatest depth (m)",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="paper_total",
            field=models.PositiveIntegerField(
                blank=True,
                help_text="Review compares it with what was entered.",
                null=True,
                verbose_name="fish on the paper sheet",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="permit",
            field=models.CharField(blank=True, max_length=60),
        ),
        migrations.AddField(
            model_name="visit",
            name="purpose",
            field=models.CharField(
                blank=True,
                choices=[
                    ("marking", "Marking"),
                    ("recapture", "Recapture"),
                    ("adjacent", "Check beside the site"),
                    ("inventory", "Habitat inventory, not fished"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="turbidity_ntu",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="turbidity (NTU)",
            ),
        ),
        migrations.AddField(
            model_name="visit",
            name="visibility_m",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[apps.records.fields.validate_reading],
                verbose_name="visibility (m)",
            ),
        ),
        migrations.AlterField(
            model_name="catch",
            name="length_kind",
            field=models.CharField(
                blank=True,
                choices=[
                    ("fork", "Fork"),
                    ("total", "Total"),
                    ("standard", "Standard"),
                    ("mef", "Mid-eye to fork"),
                    ("meh", "Mid-eye to hypural plate"),
                    ("poh", "Post-orbital to hypural plate"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="pass",
            name="gear",
            field=models.CharField(
                blank=True,
                choices=[
                    ("backpack", "Backpack electrofisher"),
                    ("bankside", "Bankside or barge electrofisher"),
                    ("boat", "Boat electrofisher"),
                    ("seine", "Seine net"),
                    ("gill-net", "Gill net"),
                    ("fyke-net", "Fyke or hoop net"),
                    ("minnow-trap", "Minnow trap"),
                    ("screw-trap", "Screw trap"),
                    ("weir", "Weir or fish ladder"),
                    ("angling", "Angling"),
                    ("snorkel", "Snorkel"),
                    ("visual", "Count from the bank, a boat or video"),
                    ("antenna", "Tag reader"),
                    ("other", "Other"),
                ],
                max_length=20,
            ),
        ),
    ]
