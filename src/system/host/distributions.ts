// The systems that `cpm system fetch` can store: where each comes from, and what its files must be.

/** One file of a distribution. */
export interface DistributedFile {
  /** Its name in the data folder. */
  readonly storedAs: string;
  /** Where it is below the distribution's address. */
  readonly path: string;
  readonly size: number;
  readonly sha256: string;
  /** The system boots without it. */
  readonly isOptional?: boolean;
}

/** A system that is not shipped. */
export interface Distribution {
  /** As in `--system NAME`. */
  readonly name: string;
  readonly title: string;
  /** Pinned to one commit, so that it cannot change. */
  readonly address: string;
  readonly files: readonly DistributedFile[];
}

const ROMWBW = 'https://raw.githubusercontent.com/wwarthen/RomWBW/2716ecc59b9a67de6b40583eb37541ccef4655d6';

/** The distribution disk of CP/M 2.2, from Udo Munk's z80pack. */
export const DRI: Distribution = {
  name: 'dri',
  title: "Digital Research's distribution disk",
  address:
    'https://raw.githubusercontent.com/udo-munk/z80pack/304f3facf09670c3f0b720150edefc55613fe06c/mosteksim/disks/CPM/CPM2.2_DRI_Original.dsk',
  files: [
    {
      storedAs: 'cpm22-dri.dsk',
      path: 'CPM2.2_DRI_Original.dsk',
      size: 256_256,
      sha256: '65d66eb3cd600e0dda596b1c7ce4d7b7d1581f0f7f0914eb49daf6a3065428b4',
    },
  ],
};

/** CP/M Plus and its utilities, from Wayne Warthen's RomWBW. */
export const PLUS: Distribution = {
  name: 'plus',
  title: 'CP/M Plus',
  address: ROMWBW,
  files: [
    ...filesOf('plus', 'Source/CPM3', [
      ['ccp.com', 3200, 'f6b1e73675d7dfd981a48d7bebf8b8278a46ecaaf942e689f969ce5ce232ead4'],
      ['resbdos3.spr', 2048, 'dce5bc986fd668d86efdd643bbccce8b7347961899bab19382bec25707965844'],
      ['bnkbdos3.spr', 13568, '4d2b3f8e5f212fdb9577f2470b695352c76655d2f13f78ba6c4f66abb5f02fb9'],
    ]),
    ...filesOf('plus', 'Source/Images/d_cpm3/u0', [
      ['DATE.COM', 3247, 'b14a131433cf1d3f10cb599767916ff8b218482012e64f097a48b42c3ca58ddc'],
      ['DEVICE.COM', 7268, '55449f0d2ce1b745c5eb6c204953059b70f988c93ee053ad8a3c5814aeb8114e'],
      ['DIR.COM', 14559, '3ba1bd46a8711b7a8858e4b9d5cf56e0ea1156d9ed030ae58fc8afddd3712837'],
      ['DUMP.COM', 960, '5fe76aa9b5efe33392f74826df3d46d634fb921492c96cccc32abc3727855d51'],
      ['ED.COM', 9254, '1d181003fc1c22e4253345f202568bff840e624dbe55fe6797394f19687f6f97'],
      ['ERASE.COM', 3725, '87665727ce43fb3192808422f45836a69518b826f32320562c743660e935f459'],
      ['GENCOM.COM', 14602, '387a713c9a9177a5b1d509de3b2ed7ad4eda3fd6652b5483ee7c5774d80394dc'],
      ['GET.COM', 6528, '8cd0507c4b997df0d78d2c1da680d348736b01b619bda57afa4bd76edfdb3acf'],
      ['HELP.COM', 6960, '318f0b2849d3d7bd539b1573fc33bab1445322751bb0b6dfd3aab32d66cb319a'],
      ['HELP.HLP', 63488, 'ea1bee660ba89dacd7f86b4f03dbddc26389b4aa168c99b08662324ed8e0f7b1'],
      ['PIP.COM', 8632, 'a2f87af5e69a1919dfdda1b56e57d4cc06b120bab17eb33c96b5bd4967cf8406'],
      ['PUT.COM', 7040, '4bad7e22b5089b5c1b5ceb6170a9167bfdde837f9d7b6199775a1463208d8e0b'],
      ['RENAME.COM', 2866, '9ce994c61c94c95c46fa4bc3443fbc66fd06f2b4477275feb34c46dca3cafba4'],
      ['SAVE.COM', 1792, '77d232ad77a53743fd04a7e185a7da753f8fb233ffb55f5c4356ec9467dfc25c'],
      ['SET.COM', 10368, '0dc0de047967d96675a167b734ddc3d174fb3597a493bc8bf1a4b11d85fc843f'],
      ['SETDEF.COM', 4244, '1e42ef793f37ef8b5399e0295fa6aa36677171ef3ce1e81803161c357f76101b'],
      ['SHOW.COM', 8372, '03ff4884851d163b3554d46fbcb343ace395a96055812b1f6979babdd7c9f8bd'],
      ['SUBMIT.COM', 5376, '70bf1bd5a0ae73a39384620946ea84091378383f063c8013fc34ef665d39fbe0'],
      ['TYPE.COM', 3012, 'f20f371f3527145f7638b2b5142c5f18b1d50e5900feead0fb2bcd6ff03f6e8d'],
    ]).map(optional),
  ],
};

/** The other BDOS that comes with the Z-System. */
export const [ZRDOS] = filesOf('z', 'Source/Images/d_nzcom/u0', [
  ['ZRDOS.ZRL', 4736, '2f1b329e9b79e4f9d7f792c14089f1d396e9470dda975bfaa52ea53f0a519cde'],
]);

/** The Z-System of NZ-COM 1.2, and its utilities, from the same commit. */
export const Z: Distribution = {
  name: 'z',
  title: 'the Z-System',
  address: ROMWBW,
  files: [
    ...filesOf('z', 'Source/Images/d_nzcom/u0', [
      ['NZCOM.LBR', 12928, 'c3df0c0a2fe5aef3b7bb1530a6455d2f4188420c4dc1468a7d64a4a42145940f'],
    ]),
    ...[
      ZRDOS,
      ...filesOf('z', 'Source/Images/d_nzcom/u15', [
        ['SUB.COM', 2688, '444cd4411d9e83573de0bfec4df87c6f46b344fe06f5d6b3f3a93d59f6d8a335'],
      ]),
      ...filesOf('z', 'Source/Images/Common/Z/u15', [
        ['LBREXT.COM', 8576, '8aa54bb932900d7a39aedbac6cb5f667b6010da2826cc29625c5dc00fd708c08'],
        ['ZCNFG.COM', 8064, 'efa310da61de1b2a051c1d7d83aa3a33f19483472131722ec401b3697f83e7bc'],
      ]),
      ...filesOf('z', 'Source/Images/Common/Z3/u15', [
        ['EDITNDR.COM', 6528, '3805d952db5cf84c8dde771080e10ca6f0f67fe2b964150fccc8f9d2466c28c4'],
        ['SALIAS.COM', 8192, 'be6abeb82ff2e7cdf6b2e51060558ea5535b559c672a0bef82620d331c17f2f0'],
        ['SDZ.COM', 6016, '5598e80566efa1329e6aefcaa7c96ef1f6871b767c0b72b75e10a2c4a6201e22', 'DIR.COM'],
        ['Z3LOC.COM', 2048, '62338c666105ef73b862ec60e8b32d9e3ac773e4fc024fc6ee63119913527f84'],
        ['ZEX.COM', 11008, 'fa42805ec24f435bcdb33b7f866d56ce4a86a8e715d0c32cd103ed01e483efc3'],
      ]),
      ...filesOf('z', 'Source/Images/Common/NZ3PLUS/u15', [
        ['FF.COM', 3968, '2c29cbd49c551074cbf36f1249df6e9754fb79ca4052247dacbb1532cb58d70f'],
        ['IF.COM', 4480, '4f172a84cd0f06d4054581934080c3a619898e88d5c87f850b4745bedb569dae'],
        ['JETLDR.COM', 9088, '65c50500e6389f7375ce1159d62264a37bbcfa4730effa3fe05a8df118555668'],
        ['LX.COM', 3712, 'bc6bde64b4f43915d9a6d1f8729b8dc439f0633a56318d0efca0e4e1e53acacf'],
        ['PATH.COM', 3456, 'cf9f5f21f7e65b3d3f48cfdc0b934ac87db78d02bb41526f18be7ea28b3e88ad'],
        ['PWD.COM', 3328, '13c93b1a8e9305e9dc41ff5187c9cee7a2e7bfead492be6f34ffb24eb782c704'],
        ['TY4REN.COM', 1152, '38891a1cfa373460b35622e5c925e31060c793f6b8bd036df6e736a9658a17c5', 'REN.COM'],
        ['TY4SAVE.COM', 2048, '3fb9325533ac3f21f964952d794a6c0d97314d9dc604f2f43242db1ab6541439', 'SAVE.COM'],
        ['VIEW.COM', 7424, '0c04b3dea8081867113228d65f2d0c2f739d178896e19a4f8a6a7751b7b605f4'],
        ['ZF-REV.COM', 14848, '23387478237f9af77734db7e87e372579270aff723c000eeb4b3938163af8b11', 'ZF.COM'],
        ['ZLT.COM', 6016, 'd6d6c675875c04ebd975611bbcb6c94cd6f467b732d387c8e4e698e899658720'],
        ['ZSHOW.COM', 11008, 'cc2f8ac2bfd29becc9229cc4ff4b56b1320b29eff87ca8e66f1489c76cff762c'],
      ]),
    ].map(optional),
  ],
};

/** Files of one folder of a repository. A fourth column gives a file the name by which it is usually run. */
function filesOf(
  system: string,
  folder: string,
  rows: [name: string, size: number, sha256: string, usualName?: string][],
): DistributedFile[] {
  return rows.map(([name, size, sha256, usualName = name.toUpperCase()]) => ({
    storedAs: `${system}/${usualName}`,
    path: `${folder}/${name}`,
    size,
    sha256,
  }));
}

function optional(file: DistributedFile): DistributedFile {
  return { ...file, isOptional: true };
}
