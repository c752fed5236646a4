"""Links files in several layouts, locales and encodings."""
TEXTS = [
    "name,network,rate,burst\nHQ,10.0.0.0/16,20M,\nZürich,10.1.8.0/24,1.5M,3028\nhq,2001:db8:1::/48,,\n",
    'Our links;;\r\n\r\nSite;Subnet;Rate (kbit/s)\r\n"A ""b""";10.0.0.0/255.0.0.0;1.544,5\r\n',
    "Site,IP address,Subnet mask,Download,Upload,Priority (kbit/s),brust\na,10.0.0.0,255.0.0.0,16M,2M,512,1\n",
    "Ort;Netz;Port speed;CIR;Mask\na;10.1.8.0;1G;2M;/24\n",
    "# comment\na\t10.0.0.1\t2 000 000\t15 kB\n",
]


def seeds():
    for text in TEXTS:
        for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252":
            yield text.encode(encoding)
